// Two keys on one cell, and a move whose source can clash with a sale.
@init
type Shop;
type Item;

@variables
var stock: [Shop, Item]int;

@invariant
forall s: Shop, i: Item :: stock[s, i] >= 0;

@operations
procedure deliver(shop: Shop, item: Item)
  modifies stock;
  ensures stock == old(stock)[shop, item := old(stock)[shop, item] + 1];

procedure sell(shop: Shop, item: Item)
  modifies stock;
  requires stock[shop, item] > 0;
  ensures forall s: Shop, i: Item ::
    stock[s, i] == (if s == shop && i == item then old(stock)[s, i] - 1 else old(stock)[s, i]);

procedure move(item: Item, from: Shop, to: Shop)
  requires from != to && stock[from, item] > 0;
{
  stock[from, item] := stock[from, item] - 1;
  stock[to, item] := stock[to, item] + 1;
}
