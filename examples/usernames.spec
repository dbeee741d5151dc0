// No two users may have the same name. Two sign-ups clash if they share the user or the name, so each takes
// two locks. Following someone needs none.

@init
type User;
type Name;

@variables
var registered: [User]bool;
var nameOf: [User]Name;
var follows: [User, User]bool;

@invariant
forall u, v: User :: registered[u] && registered[v] && nameOf[u] == nameOf[v] ==> u == v;
forall u, v: User :: follows[u, v] ==> registered[u] && registered[v];

@operations
procedure signUp(user: User, name: Name)
  requires !registered[user];
  requires forall u: User :: registered[u] ==> nameOf[u] != name;
{
  registered[user], nameOf[user] := true, name;
}

procedure follow(fan: User, star: User)
  requires registered[fan] && registered[star];
{
  follows[fan, star] := true;
}
