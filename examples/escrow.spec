// A counter that never goes below zero, split into a share for each site. A site spends only its own share, so
// the one lock is keyed by site. If each site makes only its own calls, that lock never crosses the network.

@init
type Site;

@variables
var share: [Site]int;

@invariant
forall s: Site :: share[s] >= 0;

@operations
procedure increment(site: Site, n: int)
  requires n > 0;
{
  share[site] := share[site] + n;
}

procedure decrement(site: Site, n: int)
  requires 0 < n && n <= share[site];
{
  share[site] := share[site] - n;
}

// Hands part of a share to a site that is running low.
procedure give(site: Site, to: Site, n: int)
  requires site != to;
  requires 0 < n && n <= share[site];
{
  call decrement(site, n);
  call increment(to, n);
}
