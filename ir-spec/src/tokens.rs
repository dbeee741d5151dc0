//! The `tokens` stage: the restrictions that make a spec safe, and how to enforce them.

use serde::{Deserialize, Serialize};

use crate::counterexamples::Counterexamples;
use crate::obligations::PluginStamp;
use crate::table::{Table, ids};
use crate::typed::{OperationId, RestrictionId};

ids! {
    /// A token.
    TokenId;
    /// A lock. Ids follow the order in which locks must be taken.
    LockId;
}

/// The result of a whole run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tokens {
    /// The outcomes and their explanations.
    pub counterexamples: Counterexamples,
    /// The plugins whose relation shapes were offered.
    pub plugins: Vec<PluginStamp>,
    /// A restriction for each pair that failed or is undecided, to be added to any that was given.
    pub restrictions: Vec<Synthesised>,
    /// The given restrictions that ask for more than is needed.
    pub advice: Vec<Advice>,
    /// What enforces the given and the synthesised restrictions. There is none where pairs were not checked.
    pub coordination: Option<Coordination>,
}

/// A restriction that was proved to make its pair safe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Synthesised {
    /// The operation whose parameters are `@1…@n`: the earlier in the source.
    pub first: OperationId,
    /// The operation whose parameters follow.
    pub second: OperationId,
    /// The clauses, all of which must hold.
    pub clauses: Vec<Disjunction>,
    /// False where a query was undecided or a search cut short, so that a weaker restriction may exist.
    pub weakest: bool,
    /// Where the restriction is `false`, why, in words.
    pub reason: Option<String>,
}

/// One clause of a restriction. With no disjunct it is `false`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Disjunction {
    /// The clause in the syntax of a restrictions file.
    pub text: String,
    /// Its disequalities: a parameter of the first operation and one of the second, each counted from 0.
    pub keys: Vec<(u32, u32)>,
    /// Its other disjuncts.
    pub relations: Vec<Relation>,
}

/// A relation between two calls' arguments, other than a disequality, under which they may run concurrently.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relation {
    /// The relation in the syntax of a restrictions file.
    pub formula: String,
    /// How its shape says that it is enforced. Nothing is known of a relation that the user wrote.
    pub enforcement: Option<Enforcement>,
}

/// How a relation is enforced.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Enforcement {
    /// The shape that proposed it.
    pub shape: String,
    /// The mechanism, such as "range lock".
    pub mechanism: String,
    /// How to use the mechanism here, in a sentence.
    pub description: String,
}

/// The given restrictions on one pair ask for more than is needed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Advice {
    /// The entries on that pair.
    pub entries: Vec<RestrictionId>,
    /// What would do instead. Without one, the entries are unnecessary.
    pub weaker: Option<Synthesised>,
}

/// The token model and its lock plan.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coordination {
    /// The tokens, by operation.
    pub tokens: Table<TokenId, Token>,
    /// The edges of the conflict graph.
    pub conflicts: Vec<Conflict>,
    /// The operations that hold no token.
    pub uncoordinated: Vec<OperationId>,
    /// The locks that enforce the conflicts.
    pub plan: LockPlan,
}

/// What a call holds while it runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Token {
    /// `operation_param1_param2`, or `operation_all`.
    pub name: String,
    /// The operation that holds it.
    pub operation: OperationId,
    /// The parameters that key it, counted from 0.
    pub key: Vec<u32>,
}

/// Calls that hold these two tokens with equal keys do not run concurrently, unless one of the relations holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflict {
    /// The token of the call whose parameters are `@1…@n`.
    pub first: TokenId,
    /// The other token, which may be the same.
    pub second: TokenId,
    /// The relations.
    pub unless: Vec<Relation>,
}

/// Reader-writer locks that exclude every conflict and cannot deadlock.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LockPlan {
    /// The locks. A call takes them in this order, and the keys of one lock in ascending order.
    pub locks: Table<LockId, Lock>,
}

/// A family of reader-writer locks, one for each value of its key.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lock {
    /// Its name, which no other lock has.
    pub name: String,
    /// The types of the parts of its key, in spec syntax.
    pub key_types: Vec<String>,
    /// Who takes it.
    pub holders: Vec<Holder>,
    /// The pairs of its holders' tokens that it keeps apart although they do not conflict.
    pub stricter: Vec<(TokenId, TokenId)>,
    /// The conflicts that it enforces without their relations; a finer mechanism could let more calls through.
    pub refinements: Vec<Conflict>,
}

/// A token, taken as a lock with the token's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    /// The token.
    pub token: TokenId,
    /// How it is taken.
    pub mode: Mode,
}

/// How a lock is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Together with other shared holders.
    Shared,
    /// Alone.
    Exclusive,
}
