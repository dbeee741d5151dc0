//! Reads the least model within a scope as a world for the evaluator.

use cec_ir_spec::check::StateId;
use cec_ir_spec::number::Number;
use cec_ir_spec::table::Id;
use cec_ir_spec::term::{Definition, Op, SortId, SymbolId, TermId, Terms};
use cec_ir_spec::typed::{ConstantId, TypeId};
use itertools::Itertools;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::goal::Target;
use crate::encode::{Encoder, Family, Root};
use crate::evaluate::{Atom, Key, Owner, World};
use crate::solve::finite::{Finite, Scope};
use crate::solve::guess::Guessed;
use crate::solver::{Problem, Solver};

/// The goal and the clause of it that the solver takes to be false.
pub(super) type Hint = Option<(usize, usize)>;

/// A cell of the model.
struct Cell {
    /// The symbol that names its family.
    family: SymbolId,
    keys: Vec<TermId>,
    value: TermId,
}

pub(super) fn least_world(
    encoder: &mut Encoder<'_>,
    target: &Target,
    variant: &Guessed,
    scope: &Scope,
    solver: &Solver,
) -> Option<(World, Hint)> {
    // A symbol of its own for each derived family makes it a table too, or rules the model out.
    let terms = &mut encoder.terms;
    let mut formulas = variant.formulas.clone();
    let mut copies = Vec::new();
    for derived in &target.derived {
        let Definition { parameters, body } = &derived.value;
        let body = terms.expand(*body, &variant.definitions);
        let copy = match terms.head(body) {
            Some(symbol) if terms[body].operands == *parameters => symbol,
            _ => {
                let copy = terms.declare(
                    "copy".to_owned(),
                    terms[derived.family].parameters.clone(),
                    terms[body].sort,
                );
                let cell = terms.apply(copy, parameters.clone());
                let equation = terms.equal(cell, body);
                formulas.push(terms.forall(parameters, equation));
                copy
            }
        };
        copies.push((derived.family, copy));
    }
    let mut others =
        target.clauses.iter().map(|&(_, clause)| terms.expand(clause, &variant.definitions)).collect_vec();
    others.extend(copies.iter().map(|&(_, copy)| terms.opaque(copy).body));
    let mut free = terms.symbols_in(&[formulas.as_slice(), &others].concat());
    let finite = Finite::new(terms, &formulas, &others, scope)?;

    free.retain(|&symbol| encoder.family(symbol).is_some() && encoder.terms[symbol].definition.is_none());
    free.sort_by_cached_key(|&symbol| encoder.family(symbol).map(|family| rank(target, family)));
    let terms = &mut encoder.terms;
    let cells_of = |terms: &mut Terms, (family, symbol)| -> Option<Vec<Cell>> {
        let all = finite.cells(terms, symbol)?;
        Some(
            all.into_iter()
                .map(|keys| Cell { family, value: terms.apply(symbol, keys.clone()), keys })
                .collect(),
        )
    };
    let mut cells = Vec::new();
    let mut objectives = Vec::new();
    for &symbol in &free {
        let own = cells_of(terms, (symbol, symbol))?;
        // Last cells first: the last row of a table is its default, so what is not zero is an early entry.
        objectives.extend(own.iter().rev().flat_map(|cell| preferences(terms, scope, cell.value)));
        if copies.iter().all(|&(family, _)| family != symbol) {
            cells.extend(own);
        }
    }
    for &copy in &copies {
        cells.extend(cells_of(terms, copy)?);
    }
    let numeric_keys = finite.keys.values().flatten().copied().collect_vec();
    objectives.extend(&numeric_keys);

    let clauses = &finite.others[..target.clauses.len()];
    let asked = cells
        .iter()
        .map(|cell| cell.value)
        .chain(numeric_keys)
        .chain(clauses.iter().copied())
        .unique()
        .collect_vec();
    let wanted = asked.iter().map(|&term| as_number(terms, scope, term)).collect();
    let symbols = terms.symbols_in(&finite.formulas);
    let determined =
        scope.keys.is_some() && symbols.iter().all(|&s| finite.is_table(s) || terms[s].parameters.is_empty());
    let problem = Problem { formulas: finite.formulas.clone(), objectives, wanted, determined };
    let values = asked
        .into_iter()
        .zip(solver.least(terms, &problem)?)
        .filter_map(|(term, value)| Some((term, value?)));
    let mut reader =
        Reader { encoder, target, finite: &finite, values: values.collect(), world: World::default() };

    let sampled = free
        .iter()
        .map(|&symbol| (symbol, symbol))
        .chain(copies)
        .filter(|&(_, symbol)| !finite.is_table(symbol));
    for family in sampled.map(|(family, _)| family).chain(variant.definitions.keys().copied()) {
        reader.mark_partial(family);
    }
    for cell in &cells {
        if reader.store(cell).is_none() {
            reader.mark_partial(cell.family);
        }
    }
    let is = |wanted: fn(Option<&Number>) -> bool| {
        clauses.iter().position(|clause| wanted(reader.values.get(clause)))
    };
    let broken =
        is(|value| value.is_some_and(|value| value.0.is_zero())).or_else(|| is(|value| value.is_none()));
    Some((reader.finish(scope), broken.map(|position| target.clauses[position].0)))
}

/// Where `family` comes in the order of minimising: constants, arguments, then the states in turn.
fn rank(target: &Target, family: &Family) -> (u8, usize, usize, Vec<(Option<u32>, u32)>) {
    let position =
        |state| target.staged.states.values().position(|&other| other == state).unwrap_or(usize::MAX);
    let path = family.path.iter().map(|slot| (slot.field, slot.ty.0)).collect();
    match family.root {
        Root::Constant(ConstantId(constant)) => (0, 0, constant as usize, path),
        Root::Argument(call, index) => (1, call.slot as usize, index as usize, path),
        Root::Variable(state, variable) => (2, position(state), variable.index(), path),
        Root::Chosen(state, local) => (3, position(state), local.index(), path),
        Root::Function(function, _) => (4, 0, function.index(), path),
    }
}

/// The objectives that make `value` least. For an element, that it is not each of the later ones.
fn preferences(terms: &mut Terms, scope: &Scope, value: TermId) -> Vec<TermId> {
    let sort = terms[value].sort;
    let Some(&size) = scope.sizes.get(&sort) else { return vec![value] };
    let is = |index| {
        let element = terms.element(sort, index);
        terms.equal(value, element)
    };
    (1..size).rev().map(is).collect()
}

/// `value`, or if it is an element its number.
fn as_number(terms: &mut Terms, scope: &Scope, value: TermId) -> TermId {
    let Some(&size) = scope.sizes.get(&terms[value].sort) else { return value };
    let zero = terms.int(0);
    preferences(terms, scope, value).into_iter().zip((1..size).rev()).fold(zero, |otherwise, (is, index)| {
        let index = terms.int(index.into());
        terms.ite(is, index, otherwise)
    })
}

struct Reader<'a, 's> {
    encoder: &'a mut Encoder<'s>,
    target: &'a Target,
    finite: &'a Finite,
    values: FxHashMap<TermId, Number>,
    world: World,
}

impl Reader<'_, '_> {
    fn owner(&self, symbol: SymbolId) -> Option<Owner> {
        let staged = &self.target.staged;
        let state = |state| staged.states.values().position(|&other| other == state).map(StateId::new);
        Some(match &self.encoder.family(symbol)?.root {
            Root::Constant(constant) => Owner::Constant(*constant),
            Root::Function(function, types) => Owner::Function(*function, types.clone()),
            Root::Variable(at, variable) => Owner::Variable(state(*at)?, *variable),
            Root::Chosen(at, local) => Owner::Chosen(state(*at)?, *local),
            Root::Argument(call, index) => Owner::Argument(Id::new(call.slot as usize), *index),
        })
    }

    fn mark_partial(&mut self, symbol: SymbolId) {
        if let Some(owner) = self.owner(symbol) {
            self.world.values.entry(owner).or_default().partial = true;
        }
    }

    fn atom(ty: TypeId, number: &Number) -> Option<Atom> {
        Some(match ty {
            TypeId::BOOL => Atom::Bool(!number.0.is_zero()),
            TypeId::INT => Atom::Int(number.clone()),
            TypeId::REAL => Atom::Real(number.clone()),
            _ => Atom::Element(ty, number.0.to_u32()?),
        })
    }

    /// Puts `cell` in the world; `None` if the model has no value for it.
    fn store(&mut self, cell: &Cell) -> Option<()> {
        let (family, owner) = (self.encoder.family(cell.family)?.clone(), self.owner(cell.family)?);
        let is_table = self.encoder.terms.head(cell.value).is_some_and(|symbol| self.finite.is_table(symbol));
        let (mut keys, mut arguments) = (Vec::new(), cell.keys.iter());
        for slot in &family.path {
            if let Some(field) = slot.field {
                keys.push(Key::Is(Atom::Element(slot.ty, field)));
                continue;
            }
            let (argument, split) = (*arguments.next()?, self.encoder.split_values(slot.ty));
            let node = &self.encoder.terms[argument];
            keys.push(match &node.op {
                // Those values have symbols of their own, so this cell is never read.
                Op::Element(index) if *index < split => return Some(()),
                Op::Element(index) => Key::Is(Atom::Element(slot.ty, *index)),
                Op::Bool(value) => Key::Is(Atom::Bool(*value)),
                Op::Number(row) if is_table => match self.finite.keys.get(&node.sort)?.get(row.0.to_usize()?)
                {
                    Some(key) => Key::Is(Self::atom(slot.ty, self.values.get(key)?)?),
                    None => Key::Other(slot.ty),
                },
                _ => Key::Is(Self::atom(slot.ty, self.values.get(&argument)?)?),
            });
        }
        let value = Self::atom(family.ty, self.values.get(&cell.value)?)?;
        self.world.values.entry(owner).or_default().cells.insert(keys, value);
        Some(())
    }

    fn finish(mut self, scope: &Scope) -> World {
        for (&sort, keys) in &self.finite.keys {
            let ty = if sort == SortId::INT { TypeId::INT } else { TypeId::REAL };
            self.world
                .numeric_keys
                .extend(keys.iter().filter_map(|key| Self::atom(ty, self.values.get(key)?)));
        }
        let sizes = scope.sizes.iter().filter_map(|(&sort, &size)| Some((self.encoder.type_of(sort)?, size)));
        World { types: self.encoder.types.clone(), sizes: sizes.collect(), ..self.world }
    }
}
