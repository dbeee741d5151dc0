// A counter that only grows, with one entry for each of the replicas 0, 1, ..., `replicas` - 1.
@type datatype
@name Gcounter
@content

type Gcounter = [int]int;
const unique replicas: int;

// `counter` is `oldCounter` with one more in the entry of `replica`.
function inc(counter: Gcounter, oldCounter: Gcounter, replica: int): bool {
  counter == oldCounter[replica := oldCounter[replica] + 1]
}

// The total of the entries from `index` on.
function sum(counter: Gcounter, index: int): int {
  if index >= replicas then 0 else counter[index] + sum(counter, index + 1)
}

function value(counter: Gcounter): int { sum(counter, 0) }

function counterEquals(one: Gcounter, two: Gcounter): bool { one == two }

// Every entry is zero.
function counterReset(counter: Gcounter): bool { forall replica: int :: counter[replica] == 0 }

@equals @this == @other;
