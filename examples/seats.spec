// Seat booking. A seat is known by its flight and its number, so the lock has a key of two parts.

@init
type Flight;
type Passenger;
const unique nobody: Passenger;

@variables
var holder: [Flight, int]Passenger;

@operations
procedure book(flight: Flight, seat: int, passenger: Passenger)
  requires passenger != nobody;
  requires holder[flight, seat] == nobody;
{
  holder[flight, seat] := passenger;
}

procedure cancel(flight: Flight, seat: int)
  requires holder[flight, seat] != nobody;
{
  holder[flight, seat] := nobody;
}
