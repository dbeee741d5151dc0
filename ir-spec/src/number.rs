//! Unbounded integers and exact reals.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

/// An exact number. It is stored as text (`-3`, `1/2`), so that JSON loses no digit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Number(pub BigRational);

impl Number {
    /// The number in spec syntax, as a `real` or else an `int`.
    pub(crate) fn literal(&self, real: bool) -> String {
        match (real, self.0.is_integer()) {
            (false, _) => self.to_string(),
            (true, true) => format!("{self}.0"),
            (true, false) => format!("({}.0 / {}.0)", self.0.numer(), self.0.denom()),
        }
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        BigInt::from(value).into()
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        Self(BigRational::from_integer(value))
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.to_string()
    }
}

impl TryFrom<String> for Number {
    type Error = num_rational::ParseRatioError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
