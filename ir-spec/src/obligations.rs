//! The `obligations` stage: every check, with its scenarios lowered to first-order queries.

use serde::{Deserialize, Serialize};

use crate::check::Check;
use crate::table::{Table, ids};
use crate::term::{TermId, Terms};
use crate::typed::{OperationId, Spec};

ids! {
    /// A check.
    CheckId;
}

/// All that must be decided about a spec.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Obligations {
    /// The spec.
    pub spec: Spec,
    /// The plugins whose check kinds were asked.
    pub plugins: Vec<PluginStamp>,
    /// False under `--no-simplify`, where effects stay relations and every proof goes to the solver whole.
    pub simplified: bool,
    /// The terms of the effectors and queries.
    pub terms: Terms,
    /// What each operation does.
    pub effectors: Table<OperationId, Effector>,
    /// The checks, in the order that reports list them. A pair's opposition check is followed by its
    /// stability and commutativity checks.
    pub checks: Table<CheckId, Obligation>,
}

/// A plugin that shaped a stage.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PluginStamp {
    /// Its name.
    pub name: String,
    /// Its version.
    pub version: String,
    /// The check kinds that it provides.
    pub check_kinds: Vec<String>,
    /// The relation shapes that it provides.
    pub shapes: Vec<String>,
}

/// An operation's `ensures`, solved for the new state as far as it can be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Effector {
    /// The cells that may change. Those that the `ensures` keeps, or never mentions, are not listed.
    pub assignments: Vec<Assignment>,
    /// What the `ensures` says beyond the assignments.
    pub constraints: Vec<TermId>,
}

/// The new value of a cell, or of a family of cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignment {
    /// A symbol of the new state, applied to variables.
    pub cell: TermId,
    /// Its value, over those variables. It mentions the new state only where the `ensures` leaves that open.
    pub value: TermId,
}

/// A check, ready for the solver.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Obligation {
    /// The check.
    pub check: Check,
    /// One query for each scenario.
    pub queries: Vec<Query>,
    /// Set where the check needs no solver.
    pub settled: Option<Shortcut>,
}

/// How a check was settled without the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shortcut {
    /// What one side writes, the other does not read. It passes, or if it is an opposition check is skipped.
    Footprints,
    /// With the effectors filled in, the goal is `true` or one of the assumptions.
    Effectors,
    /// The two composed effectors meet in the e-graph.
    Egg,
}

/// A scenario in first-order logic. It is asked whether the assumptions can hold while a goal does not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    /// The assumptions.
    pub assumptions: Vec<TermId>,
    /// The goals that remain to be proved, or `None` where it is asked whether the assumptions can hold.
    pub goals: Option<Vec<TermId>>,
    /// How many clauses of the invariant and axioms were left out because they cannot bear on the answer.
    pub sliced: u32,
    /// For commutativity, the cells on which the two orders were not the same term, and what egg made of them.
    pub comparisons: Vec<Comparison>,
}

/// One cell after two effects, in either order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    /// The cell in the starting state: a symbol applied to variables.
    pub cell: TermId,
    /// Its value after the first call and then the second.
    pub first_then_second: TermId,
    /// Its value after the second call and then the first.
    pub second_then_first: TermId,
    /// How the search for their equality ended.
    pub result: Meeting,
    /// How many cases it took.
    pub cases: u32,
}

/// How a search in the e-graph ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Meeting {
    /// The terms are equal in every case.
    Met,
    /// In some case no rule brings them together.
    Apart,
    /// The search reached a limit on nodes, iterations or cases.
    Limit,
}
