// A plain set, which may hold values of any type. Adding and removing the same element do not commute.
@type datatype
@name Set
@content

type Set = <a>[a]bool;

// `set` is `oldSet` with `element`.
function setAdd<a>(element: a, set: Set, oldSet: Set): bool {
  forall <t> x: t :: set[x] == (x == element || oldSet[x])
}

// `set` is `oldSet` without `element`.
function setRemove<a>(element: a, set: Set, oldSet: Set): bool {
  forall <t> x: t :: set[x] == (x != element && oldSet[x])
}

function setIn<a>(element: a, set: Set): bool { set[element] }

@equals @this == @other;
