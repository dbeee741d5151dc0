// Updates of a map with one key.
@type unit
@name Map1K
@content

// `map` is `oldMap` with `value` in one cell.
function map1KSet<k, v>(key: k, value: v, map: [k]v, oldMap: [k]v): bool {
  map == oldMap[key := value]
}

function map1KEquals<k, v>(this: [k]v, other: [k]v): bool { this == other }
