//! Every operation against every other. A cell that failed or is undecided links to its explanation.

use std::collections::{BTreeMap, BTreeSet};

use cec_ir_spec::check::Consequence;
use cec_ir_spec::obligations::CheckId;
use cec_ir_spec::solved::Status;
use cec_ir_spec::typed::OperationId;
use itertools::Itertools;
use maud::{Markup, html};

use super::Part;

/// What a cell shows. Of the checks that share a cell, the latest here wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Unchecked,
    Passed,
    Independent,
    Opposed,
    Restricted,
    Undecided,
    Failed,
}

impl Mark {
    /// Its class, its sign and its meaning.
    fn look(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Mark::Unchecked => ("quiet", "–", "not checked"),
            Mark::Passed => ("good", "✓", "passed"),
            Mark::Independent => ("quiet", "·", "cannot interfere"),
            Mark::Opposed => ("info", "∅", "never concurrent"),
            Mark::Restricted => ("info", "R", "safe under a given restriction"),
            Mark::Undecided => ("doubt", "?", "undecided"),
            Mark::Failed => ("bad", "✕", "failed"),
        }
    }
}

/// The mark of each operation and each pair, in source order, with the first check that earned it.
type Cells = BTreeMap<Vec<OperationId>, (Mark, CheckId)>;

pub(super) fn section(part: &Part<'_>) -> Markup {
    let cells = cells(part);
    let operations = &part.spec.operations;
    // A state-based spec has no pairs to check.
    let columns = operations.iter().filter(|_| part.spec.state_based.is_none());
    let mut used = BTreeSet::new();
    let mut cell = |ids: &[OperationId]| {
        let found = cells.get(&ids.iter().copied().sorted().collect_vec());
        let mark = found.map_or(Mark::Unchecked, |&(mark, _)| mark);
        used.insert(mark);
        let (class, sign, meaning) = mark.look();
        let title = format!("{}: {meaning}", ids.iter().map(|&id| &operations[id].name).join(" / "));
        html! {
            td .(class) title=(title) {
                @match found.filter(|_| mark >= Mark::Undecided) {
                    Some(&(_, check)) => a href={ "#" (part.anchor(check)) } aria-label=(title) { (sign) },
                    None => (sign),
                }
            }
        }
    };
    html! {
        section {
            h2 { "Operations, alone and in pairs" }
            div .card {
                div .scroll { table .matrix {
                    thead { tr {
                        td {}
                        th scope="col" { span { em { "alone" } } }
                        @for (_, column) in columns.clone() { th scope="col" { span { (column.name) } } }
                    } }
                    tbody { @for (id, row) in operations.iter() { tr {
                        th scope="row" { (row.name) }
                        (cell(&[id]))
                        @for (other, _) in columns.clone() { (cell(&[id, other])) }
                    } } }
                } }
                ul .legend { @for (class, sign, meaning) in used.iter().rev().map(|mark| mark.look()) {
                    li { span .(class) { (sign) } " " (meaning) }
                } }
            }
        }
    }
}

fn cells(part: &Part<'_>) -> Cells {
    let given = part.spec.restrictions.values().filter(|entry| !entry.clauses.is_empty());
    let restricted: BTreeSet<_> =
        given.map(|entry| vec![entry.first.min(entry.second), entry.first.max(entry.second)]).collect();
    let mut cells = Cells::new();
    for (id, check, status) in part.report.checks() {
        let key = check.operations.iter().copied().sorted().collect_vec();
        let mark = match (check.kind.consequence(), status) {
            (Consequence::Information, _) | (Consequence::Opposed, Status::Unknown(_) | Status::Passed) => {
                continue;
            }
            (_, Status::Failed(_)) => Mark::Failed,
            (_, Status::Unknown(_)) => Mark::Undecided,
            // A plugin's check may pass on a pair whose own checks never ran.
            _ if key.len() == 2 && !check.kind.is_pairwise() => continue,
            _ if restricted.contains(&key) => Mark::Restricted,
            (_, Status::Opposed) => Mark::Opposed,
            (_, Status::Skipped) => Mark::Independent,
            (_, Status::Passed) => Mark::Passed,
        };
        let cell = cells.entry(key).or_insert((mark, id));
        if mark > cell.0 {
            *cell = (mark, id);
        }
    }
    cells
}
