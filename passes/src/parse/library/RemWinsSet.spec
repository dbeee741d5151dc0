// A set that records additions and removals apart. An element that was ever removed is no member.
@type datatype
@name RemWinsSet
@content

type RemWinsSetSelector;
const unique RemWinsSetAdd, RemWinsSetRemove: RemWinsSetSelector;
axiom forall half: RemWinsSetSelector :: half == RemWinsSetAdd || half == RemWinsSetRemove;

type RemWinsSetElement = <a>[a]bool;
type RemWinsSet = [RemWinsSetSelector]RemWinsSetElement;

// `set` is `oldSet` with `element` recorded as added.
function remWinsSetAdd<a>(element: a, set: RemWinsSet, oldSet: RemWinsSet): bool {
  forall <t> half: RemWinsSetSelector, x: t ::
    set[half][x] == ((half == RemWinsSetAdd && x == element) || oldSet[half][x])
}

// `set` is `oldSet` with `element` recorded as removed.
function remWinsSetRemove<a>(element: a, set: RemWinsSet, oldSet: RemWinsSet): bool {
  forall <t> half: RemWinsSetSelector, x: t ::
    set[half][x] == ((half == RemWinsSetRemove && x == element) || oldSet[half][x])
}

function remWinsSetIn<a>(element: a, set: RemWinsSet): bool {
  !set[RemWinsSetRemove][element] && set[RemWinsSetAdd][element]
}

@equals @this == @other;
