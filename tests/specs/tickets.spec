// Records as a polymorphic map: a blind write, an opposed pair, and fields that do not interfere.
@init
type Ticket;
type Field a;
const unique title: Field int;
const unique votes: Field int;
const unique open: Field bool;
axiom (forall <a> f: Field a :: f == title || f == votes || f == open);

@variables
var tickets: [Ticket]<a>[Field a]a;
var frozen: bool;

@invariant
forall t: Ticket :: tickets[t][votes] >= 0;

@operations
procedure rename(t: Ticket, name: int) { tickets[t][title] := name; }

procedure vote(t: Ticket) { tickets[t][votes] := tickets[t][votes] + 1; }

procedure freeze() requires !frozen; { frozen := true; }

procedure thaw() requires frozen; { frozen := false; }
