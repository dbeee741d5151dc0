// An auction whose winner must have made the highest bid.
// Bids need not wait for each other, but closing a lot must exclude bids on it, and other attempts to close it.

@init
type Lot;
type Bidder;

@variables
var bid: [Lot, Bidder]int;  // Each bidder's best offer, or 0 for none.
var closed: [Lot]bool;
var winner: [Lot]Bidder;

@invariant
forall l: Lot, b: Bidder :: closed[l] ==> bid[l, b] <= bid[l, winner[l]];

@operations
procedure placeBid(lot: Lot, bidder: Bidder, amount: int)
  requires !closed[lot] && amount > 0;
{
  // Keeping the larger offer gives the same result in either order.
  if (amount > bid[lot, bidder]) {
    bid[lot, bidder] := amount;
  }
}

procedure close(lot: Lot, best: Bidder)
  requires !closed[lot];
  requires forall b: Bidder :: bid[lot, b] <= bid[lot, best];
{
  closed[lot], winner[lot] := true, best;
}
