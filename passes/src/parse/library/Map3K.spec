// Updates of a map with three keys.
@type unit
@name Map3K
@content

// `map` is `oldMap` with `value` in one cell.
function map3KSet<k1, k2, k3, v>(key1: k1, key2: k2, key3: k3, value: v, map: [k1, k2, k3]v, oldMap: [k1, k2, k3]v): bool {
  map == oldMap[key1, key2, key3 := value]
}

function map3KEquals<k1, k2, k3, v>(this: [k1, k2, k3]v, other: [k1, k2, k3]v): bool { this == other }
