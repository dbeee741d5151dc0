// The bank, first attempt. Nothing stops a deposit from being negative, so `deposit` breaks the invariant
// all by itself. No lock can mend that: it needs a precondition, which bank.spec adds.

@init
type Account;

@variables
var balance: [Account]int;

@invariant
forall a: Account :: balance[a] >= 0;

@operations
procedure deposit(account: Account, amount: int)
  modifies balance;
  ensures balance == old(balance)[account := old(balance)[account] + amount];

procedure withdraw(account: Account, amount: int)
  modifies balance;
  requires amount > 0;
  requires amount <= balance[account];
  ensures balance == old(balance)[account := old(balance)[account] - amount];
