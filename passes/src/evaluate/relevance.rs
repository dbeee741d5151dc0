//! Choosing what a counterexample shows.
//!
//! A cell matters if a precondition or the broken conjunct rests on it, if a step changes it, or if a step
//! computes from it. Only tables with such a cell are shown, with the same cells in every state. A table that is
//! shown with a default is shown truthfully: every other cell has that value, bar those at anonymous keys.

use std::collections::{BTreeMap, BTreeSet};

use cec_ir_spec::check::{Call, CallId, Formula, Frame, Scenario, StateId};
use cec_ir_spec::counterexamples::{Binding, Difference, Value as Shown};
use cec_ir_spec::table::Table;
use cec_ir_spec::typed::{Clause, ClauseRole, Operation, Type, TypeId, VariableId};
use itertools::Itertools;

use super::evaluator::Evaluator;
use super::replay::{Premise, Source};
use super::tables::Read;
use super::value::zero;
use super::world::{Atom, Key, Owner};

/// The most differences that are shown.
const MAX_DIFFERENCES: usize = 4;

/// The cells that matter.
#[derive(Default)]
pub(super) struct Relevance {
    /// For each table, its cells that matter, and of each whether it does so by itself or only as one of many.
    cells: BTreeMap<Owner, BTreeMap<Vec<Key>, bool>>,
    /// The keys that the failure is about, which are shown even if they are anonymous.
    subjects: BTreeSet<Atom>,
    /// The tables of which "and zero everywhere else" would contradict what is assumed.
    without_default: BTreeSet<Owner>,
}

/// The table of `owner`, where a variable is one table in all states.
fn table(owner: &Owner) -> Owner {
    match *owner {
        Owner::Variable(_, variable) => Owner::Variable(StateId(0), variable),
        _ => owner.clone(),
    }
}

fn exact_keys(read: &Read) -> Vec<Key> {
    read.keys.iter().cloned().map(Key::Is).collect()
}

impl Relevance {
    /// What matters to the premises of `scenario`.
    pub fn of(evaluator: &mut Evaluator<'_>, scenario: &Scenario, premises: &[Premise<'_>]) -> Self {
        let mut relevance =
            Self { without_default: without_default(evaluator, scenario, premises), ..Self::default() };
        for (owner, table) in &evaluator.world.values {
            if let Owner::Argument(..) = owner {
                relevance.subjects.extend(table.cells.values().cloned());
            }
        }
        for premise in premises {
            match premise.source {
                Source::Axiom => {}
                Source::Assumption(Formula::Invariant | Formula::Equals) if !premise.negated => {}
                Source::Assumption(_) => {
                    let (_, reads) = evaluator.tracking(|this| this.holds(premise.clauses, &premise.frame));
                    relevance.add(evaluator, reads);
                }
                Source::Step(operation) => relevance.add_step(evaluator, operation, &premise.frame),
            }
        }
        relevance
    }

    pub fn add(&mut self, evaluator: &Evaluator<'_>, reads: Vec<Read>) {
        for read in reads {
            let mut keys = exact_keys(&read);
            if read.swept {
                keys = evaluator.stored_keys(&keys);
            } else {
                self.subjects.extend(read.keys);
            }
            self.add_cell(&read.owner, keys, !read.swept);
        }
    }

    fn add_cell(&mut self, owner: &Owner, keys: Vec<Key>, by_itself: bool) {
        *self.cells.entry(table(owner)).or_default().entry(keys).or_default() |= by_itself;
    }

    fn add_step(&mut self, evaluator: &mut Evaluator<'_>, operation: &Operation, frame: &Frame) {
        let (_, reads) = evaluator.tracking(|this| this.holds(&operation.ensures, frame));
        let is_new = |read: &Read| matches!(read.owner, Owner::Variable(state, _) if state == frame.current);
        let (new, mut sources): (Vec<Read>, Vec<Read>) = reads.into_iter().partition(is_new);
        // A frame condition reads a cell once in each state. Only a read beyond those computes anything.
        let mut framed = new.into_iter().map(|read| (table(&read.owner), read.keys)).counts();
        sources.retain(|read| match framed.get_mut(&(table(&read.owner), read.keys.clone())) {
            Some(count) if *count > 0 => {
                *count -= 1;
                false
            }
            _ => true,
        });
        self.add(evaluator, sources);
        for &variable in &operation.modifies {
            for keys in self.differing(evaluator, variable, frame.old, frame.current) {
                self.add_cell(&Owner::Variable(frame.current, variable), keys, true);
            }
        }
    }

    /// The cells of `variable` that differ between two states, bar those at anonymous keys.
    fn differing(
        &self,
        evaluator: &mut Evaluator<'_>,
        variable: VariableId,
        one: StateId,
        other: StateId,
    ) -> Vec<Vec<Key>> {
        let ty = evaluator.spec.variables[variable].ty;
        let owners = [one, other].map(|state| Owner::Variable(evaluator.home(state, variable), variable));
        let tables = owners.iter().filter_map(|owner| evaluator.world.values.get(owner));
        let listed: BTreeSet<&Vec<Key>> = tables.flat_map(|table| table.cells.keys()).collect();
        let differs = |keys: &&Vec<Key>| {
            let [one, other] = owners.each_ref().map(|owner| evaluator.value_at(owner, ty, keys));
            one.zip(other).is_some_and(|(one, other)| one != other) && !self.is_hidden(evaluator, ty, keys)
        };
        listed.into_iter().filter(differs).cloned().collect()
    }

    fn is_hidden(&self, evaluator: &Evaluator<'_>, ty: TypeId, keys: &[Key]) -> bool {
        let record = evaluator.is_record(ty);
        let is_hidden = |atom| evaluator.is_anonymous(atom, record) && !self.subjects.contains(atom);
        keys.iter().any(|key| matches!(key, Key::Is(atom) if is_hidden(atom)))
    }

    /// The cells on which the two states of a broken `@equals` clause differ, those among `reads` first.
    pub fn differences(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        clause: &Clause,
        frame: &Frame,
        reads: &[Read],
    ) -> Vec<Difference> {
        let ClauseRole::Equals(variable) = clause.role else { return Vec::new() };
        let declared = &evaluator.spec.variables[variable];
        let [left, right] =
            [frame.current, frame.other].map(|s| Owner::Variable(evaluator.home(s, variable), variable));
        let read = reads.iter().filter(|read| table(&read.owner) == table(&left)).map(exact_keys);
        let others = self.differing(evaluator, variable, frame.current, frame.other);
        let candidates: Vec<_> = read.chain(others).unique_by(|keys| evaluator.stored_keys(keys)).collect();
        let differences = candidates.into_iter().filter_map(|keys| {
            let keys: Vec<Key> = keys.iter().map(|key| Key::Is(evaluator.representative(key))).collect();
            let one = evaluator.shown_cell(&left, declared.ty, &keys)?;
            let other =
                evaluator.shown_cell(&right, declared.ty, &keys).filter(|other| other.value != one.value)?;
            self.add_cell(&left, keys, true);
            let brackets =
                one.keys.iter().map(|keys| format!("[{}]", keys.iter().flatten().join(", "))).join("");
            Some(Difference {
                cell: format!("{}{brackets}", declared.name),
                left: one.value,
                right: other.value,
            })
        });
        differences.take(MAX_DIFFERENCES).collect()
    }

    pub fn constants(&self, evaluator: &mut Evaluator<'_>) -> Vec<Binding> {
        let spec = evaluator.spec;
        let bindings = self.cells.keys().filter_map(|owner| {
            let (name, ty) = match owner {
                Owner::Constant(constant) => {
                    (spec.constants[*constant].name.clone(), spec.constants[*constant].ty)
                }
                Owner::Function(function, arguments) => {
                    // A function is shown as a map from its arguments.
                    let function = &spec.functions[*function];
                    let keys: Vec<_> = function.parameters.iter().map(|&p| spec.locals[p].ty).collect();
                    let ty = match keys[..] {
                        [] => function.result,
                        _ => evaluator.types.intern(Type::Map { binders: 0, keys, value: function.result }),
                    };
                    let instance: Vec<_> =
                        function.type_parameters.iter().copied().zip(arguments.clone()).collect();
                    let names = arguments.iter().map(|&ty| spec.type_name(&evaluator.types, ty)).join(", ");
                    let suffix = if names.is_empty() { names } else { format!("<{names}>") };
                    (format!("{}{suffix}", function.name), evaluator.types.substitute(ty, &instance))
                }
                _ => return None,
            };
            Some(Binding { name, value: self.show(evaluator, std::slice::from_ref(owner), ty).pop()? })
        });
        bindings.collect()
    }

    pub fn arguments(&self, evaluator: &mut Evaluator<'_>, id: CallId, call: &Call) -> Vec<Binding> {
        let parameters = (0..).zip(&evaluator.spec.operations[call.operation].parameters);
        let bindings = parameters.filter_map(|(position, parameter)| {
            let value = self.show(evaluator, &[Owner::Argument(id, position)], parameter.ty).pop()?;
            Some(Binding { name: parameter.name.clone(), value })
        });
        bindings.collect()
    }

    pub fn states(&self, evaluator: &mut Evaluator<'_>, scenario: &Scenario) -> Table<StateId, Vec<Binding>> {
        let mut states = vec![Vec::new(); scenario.states.len()];
        for owner in self.cells.keys() {
            let &Owner::Variable(_, id) = owner else { continue };
            let variable = &evaluator.spec.variables[id];
            let owners: Vec<_> =
                scenario.states.ids().map(|s| Owner::Variable(evaluator.home(s, id), id)).collect();
            for (state, value) in states.iter_mut().zip(self.show(evaluator, &owners, variable.ty)) {
                state.push(Binding { name: variable.name.clone(), value });
            }
        }
        states.into_iter().collect()
    }

    /// The values of `owners`, which are one table of type `ty` in several states. None if a scalar is unknown.
    fn show(&self, evaluator: &mut Evaluator<'_>, owners: &[Owner], ty: TypeId) -> Vec<Shown> {
        if !evaluator.types.is_map(ty) {
            let value = |owner| Some(Shown::Scalar(evaluator.shown_cell(owner, ty, &[])?.value));
            return owners.iter().map(value).collect::<Option<_>>().unwrap_or_default();
        }
        let Some(table) = owners.first().map(table) else { return Vec::new() };
        let relevant = self.cells.get(&table).into_iter().flatten();
        let is_sample =
            matches!(table, Owner::Function(..)) || owners.iter().any(|owner| evaluator.is_partial(owner));
        let whole = if is_sample || evaluator.is_record(ty) { None } else { evaluator.all_cells(ty) };

        let relevant = relevant.filter(|&(_, &by_itself)| by_itself || whole.is_none());
        let mut shown: BTreeSet<Vec<Key>> = relevant.map(|(keys, _)| keys.clone()).collect();
        let mut defaults = vec![None; owners.len()];
        if let Some(mut cells) = whole {
            cells.retain(|keys| !self.is_hidden(evaluator, ty, keys));
            // Numbers never run out, so a table that is keyed by them has a default of its own.
            let generic =
                cells.iter().rev().max_by_key(|keys| wildcards(keys)).filter(|keys| wildcards(keys) > 0);
            if generic.is_none() && (self.without_default.contains(&table) || is_small(evaluator, ty, &cells))
            {
                shown.extend(cells);
            } else {
                for (owner, default) in owners.iter().zip(&mut defaults) {
                    *default = match generic {
                        Some(keys) => evaluator.value_at(owner, ty, keys),
                        None => Some(zero(innermost(evaluator, ty))),
                    };
                    let odd: Vec<_> =
                        cells.iter().filter(|k| evaluator.value_at(owner, ty, k) != *default).collect();
                    // A cell under an odd wildcard must be listed, or it would be taken to have that value.
                    let wide: Vec<_> = odd.iter().filter(|keys| wildcards(keys) > 0).collect();
                    shown.extend(
                        cells.iter().filter(|keys| wide.iter().any(|wide| covers(wide, keys))).cloned(),
                    );
                    shown.extend(odd.into_iter().cloned());
                }
                // The default says what these would.
                shown.retain(|keys| Some(keys) != generic);
            }
        }
        shown.retain(|keys| !self.is_hidden(evaluator, ty, keys) && (!is_sample || wildcards(keys) == 0));
        let values = owners.iter().zip(defaults).map(|(owner, default)| Shown::Map {
            cells: shown.iter().filter_map(|keys| evaluator.shown_cell(owner, ty, keys)).collect(),
            default: default.map(|default| evaluator.scalar(&default)),
        });
        values.collect()
    }
}

fn wildcards(keys: &[Key]) -> usize {
    keys.iter().filter(|key| matches!(key, Key::Other(_))).count()
}

/// Whether a reader would take the entry at `wide` to give the cell at `keys`, if that had no entry.
fn covers(wide: &[Key], keys: &[Key]) -> bool {
    wide.len() == keys.len()
        && wide.iter().zip(keys).all(|(wide, key)| wide == key || matches!(wide, Key::Other(_)))
}

fn innermost(evaluator: &Evaluator<'_>, ty: TypeId) -> TypeId {
    match evaluator.types[ty] {
        Type::Map { value, .. } => innermost(evaluator, value),
        _ => ty,
    }
}

/// Whether `cells` are all that a table of type `ty` can ever have, and so few that a default would not help.
fn is_small(evaluator: &Evaluator<'_>, ty: TypeId, cells: &[Vec<Key>]) -> bool {
    let is_closed = |key: &Key| match key {
        Key::Is(Atom::Element(ty, _)) => evaluator.spec.inhabitants(&evaluator.types, *ty).closed,
        other => matches!(other, Key::Is(Atom::Bool(_))),
    };
    matches!(evaluator.types[ty], Type::Map { binders: 0, .. })
        && cells.len() <= 3
        && cells.iter().flatten().all(is_closed)
}

/// The tables to blame if a premise fails once every open type has one more value, whose cells are all zero.
fn without_default(
    evaluator: &Evaluator<'_>,
    scenario: &Scenario,
    premises: &[Premise<'_>],
) -> BTreeSet<Owner> {
    let mut grown = Evaluator::within(evaluator.spec, scenario, evaluator.world);
    grown.types = evaluator.types.clone();
    for (&ty, &size) in &evaluator.sizes {
        let closed = evaluator.spec.inhabitants(&evaluator.types, ty).closed;
        grown.sizes.insert(ty, size.saturating_add(u32::from(!closed)));
    }
    let mut tables = BTreeSet::new();
    for premise in premises.iter().filter(|premise| !premise.negated) {
        for clause in premise.clauses.chunks(1) {
            if let (Some(false), reads) = grown.tracking(|this| this.holds(clause, &premise.frame)) {
                tables.extend(reads.iter().map(|read| table(&read.owner)));
            }
        }
    }
    tables
}
