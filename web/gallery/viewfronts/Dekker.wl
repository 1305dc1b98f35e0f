// Dekker's entry protocol with release
// and acquire: can both threads enter
// and race?
name Dekker
thread {
  [x].rel := 1
  a := [y].acq
  if a == 0 { [d].na := 5 }
}
thread {
  [y].rel := 1
  b := [x].acq
  if b == 0 { [d].na := 6 }
}
exists a == 0 && b == 0

expect viewfront undefined
expect viewfront:no-na allowed
