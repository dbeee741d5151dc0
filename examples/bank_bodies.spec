// bank.spec with its effects written as code. A body with no `ensures` is the effect, and cec works out what
// it modifies. The result is the same, and bank.restrictions.json makes this one safe too.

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

procedure withdraw(account: Account, amount: int)
  requires amount > 0;
  requires amount <= balance[account];
{
  balance[account] := balance[account] - amount;
}
