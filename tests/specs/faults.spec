// Each operation is wrong on its own, in a different way.
@init
type Room;

@variables
var guests: [Room]int;
var lit: bool;

@invariant
forall r: Room :: guests[r] >= 0;

@operations
procedure leave(room: Room)
  modifies guests;
  ensures guests == old(guests)[room := old(guests)[room] - 1];

procedure flicker()
  modifies lit;
  ensures lit || !lit;

procedure haunt(room: Room, ghosts: int)
  requires ghosts > 0;
  requires guests[room] < 0;
