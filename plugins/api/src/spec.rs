//! The typed spec, as a check kind sees it. Types are in spec syntax, with synonyms expanded.

use serde::{Deserialize, Serialize};

/// A spec with its imports resolved and its types checked.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spec {
    /// The constants.
    pub constants: Vec<Declaration>,
    /// The functions.
    pub functions: Vec<Function>,
    /// The state variables.
    pub variables: Vec<Declaration>,
    /// The axioms. Every scenario assumes them.
    pub axioms: Vec<Clause>,
    /// The invariant.
    pub invariant: Vec<Clause>,
    /// The operations, in source order.
    pub operations: Vec<Operation>,
    /// Every expression. One refers to others by their positions here, which are lower than its own.
    pub expressions: Vec<Expression>,
}

/// A name with a type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Declaration {
    /// The name.
    pub name: String,
    /// The type.
    #[serde(rename = "type")]
    pub ty: String,
}

/// A function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: String,
    /// Its parameters, each a `bound` expression.
    pub parameters: Vec<usize>,
    /// The type of its result.
    pub result: String,
    /// The expression that defines it, if there is one.
    pub body: Option<usize>,
}

/// An operation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Operation {
    /// Its name.
    pub name: String,
    /// Whether it is the merge of a state-based spec, which takes an incoming state and no parameter.
    pub merge: bool,
    /// Its parameters.
    pub parameters: Vec<Declaration>,
    /// The names of the variables that it may change.
    pub modifies: Vec<String>,
    /// Its precondition.
    pub requires: Vec<Clause>,
    /// Its effect: the `ensures`, or else what its body does.
    pub ensures: Vec<Clause>,
}

/// One top-level conjunct of a formula.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Clause {
    /// As it was written, on one line.
    pub text: String,
    /// Its position in [`Spec::expressions`].
    pub expression: usize,
}

/// A node of a formula.
///
/// | `op` | `name` | `operands` |
/// |---|---|---|
/// | `literal` | `true`, `-3`, `1/2` | |
/// | `constant` | its name | |
/// | `variable`, `old`, `other` | a variable, read now, before the call, or in the incoming state | |
/// | `argument` | `@1` for the operation's first parameter | |
/// | `bound`, `chosen` | a bound variable, or a value that a body leaves open; one node for all its uses | |
/// | `call` | the function | the arguments |
/// | `select`, `store` | | the map, the keys, and for `store` the value |
/// | `!`, `negate`, `int`, `real` | | one |
/// | `==>`, `==`, `<`, `<=`, `+`, `-`, `*`, `div`, `mod`, `/` | | two |
/// | `&&`, `\|\|` | | any number |
/// | `if` | | the condition and the two branches |
/// | `forall`, `exists`, `lambda` | | the bound variables, then the body |
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expression {
    /// What it is.
    pub op: String,
    /// What it names, if anything.
    pub name: Option<String>,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: String,
    /// The positions of its parts.
    pub operands: Vec<usize>,
}
