// Each store waits for the other, so the
// outcome would come out of thin air. Read
// which premise stops it.
name LBD
thread {
  a := [x]
  if a == 1 { [y] := 1 }
}
thread {
  b := [y]
  if b == 1 { [x] := 1 }
}
exists a == 1 && b == 1

expect xc20 forbidden
expect xc20:xmc forbidden
expect rc20 forbidden
expect c20 allowed
