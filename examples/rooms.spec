// Meeting rooms, booked from `start` up to `end`. Comparing arguments for equality alone, cec must lock a whole
// room. With `--plugin order` it finds that bookings may run together if their times do not overlap.

@init
type Room;

@variables
var busy: [Room, int]bool;

@operations
procedure reserve(room: Room, start: int, end: int)
  requires start < end;
  requires forall t: int :: start <= t && t < end ==> !busy[room, t];
{
  busy := (lambda r: Room, t: int :: busy[r, t] || (r == room && start <= t && t < end));
}
