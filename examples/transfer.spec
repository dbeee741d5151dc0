// Transfers between accounts. Only the account that pays needs a lock: money may arrive at any time.

@init
type Account;

@variables
var balance: [Account]int;

@invariant
forall a: Account :: balance[a] >= 0;

@operations
procedure deposit(account: Account, amount: int)
  requires amount > 0;
{
  balance[account] := balance[account] + amount;
}

procedure transfer(from: Account, to: Account, amount: int)
  requires from != to;
  requires 0 < amount && amount <= balance[from];
{
  balance[from] := balance[from] - amount;
  balance[to] := balance[to] + amount;
}
