// A set that only grows, so all its updates commute.
@type datatype
@name Gset
@content

type Gset = <a>[a]bool;

// `set` is `oldSet` with `element`.
function gsetAdd<a>(element: a, set: Gset, oldSet: Gset): bool {
  forall <t> x: t :: set[x] == (x == element || oldSet[x])
}

function gsetContains<a>(element: a, set: Gset): bool { set[element] }

function gsetEquals(one: Gset, two: Gset): bool { one == two }

function gsetEmpty(set: Gset): bool { forall <t> x: t :: !set[x] }

@equals @this == @other;
