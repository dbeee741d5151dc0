// Either argument of one call can clash with either of the other, so two clauses mirror each other.
@init
type Device;

@variables
var paired: [Device]bool;

@operations
procedure pair(a, b: Device)
  modifies paired;
  requires !paired[a] && !paired[b];
  ensures paired == old(paired)[a := true][b := true];
