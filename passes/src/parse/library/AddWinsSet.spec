// A set that records additions and removals apart. An element that was ever added is a member.
@type datatype
@name AddWinsSet
@content

type AddWinsSetSelector;
const unique AddWinsSetAdd, AddWinsSetRemove: AddWinsSetSelector;
axiom forall half: AddWinsSetSelector :: half == AddWinsSetAdd || half == AddWinsSetRemove;

type AddWinsSetElement = <a>[a]bool;
type AddWinsSet = [AddWinsSetSelector]AddWinsSetElement;

// `set` is `oldSet` with `element` recorded as added.
function add<a>(element: a, set: AddWinsSet, oldSet: AddWinsSet): bool {
  forall <t> half: AddWinsSetSelector, x: t ::
    set[half][x] == ((half == AddWinsSetAdd && x == element) || oldSet[half][x])
}

// `set` is `oldSet` with `element` recorded as removed.
function remove<a>(element: a, set: AddWinsSet, oldSet: AddWinsSet): bool {
  forall <t> half: AddWinsSetSelector, x: t ::
    set[half][x] == ((half == AddWinsSetRemove && x == element) || oldSet[half][x])
}

function inSet<a>(element: a, set: AddWinsSet): bool { set[AddWinsSetAdd][element] }

// Nothing was added or removed.
function isEmptySet(set: AddWinsSet): bool { forall <t> half: AddWinsSetSelector, x: t :: !set[half][x] }

function setequals(one: AddWinsSet, two: AddWinsSet): bool { one == two }

@equals @this == @other;
