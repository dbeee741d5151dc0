// A bank with a replica in every branch. No account may be overdrawn.
// Each withdrawal checks the balance, but two at once can both pass the check.

@init
type Account;

@variables
var balance: [Account]int;

@invariant
forall a: Account :: balance[a] >= 0;

@operations
procedure deposit(account: Account, amount: int)
  modifies balance;
  requires amount > 0;
  ensures balance == old(balance)[account := old(balance)[account] + amount];

procedure withdraw(account: Account, amount: int)
  modifies balance;
  requires amount > 0;
  requires amount <= balance[account];
  ensures balance == old(balance)[account := old(balance)[account] - amount];
