// Updates of a map with two keys.
@type unit
@name Map2K
@content

// `map` is `oldMap` with `value` in one cell.
function map2KSet<k1, k2, v>(key1: k1, key2: k2, value: v, map: [k1, k2]v, oldMap: [k1, k2]v): bool {
  map == oldMap[key1, key2 := value]
}

function map2KEquals<k1, k2, v>(this: [k1, k2]v, other: [k1, k2]v): bool { this == other }
