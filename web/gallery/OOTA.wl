// Each thread copies what it reads. A 42
// would come out of thin air.
name OOTA
thread {
  a := [x].rlx
  [y].rlx := a
}
thread {
  b := [y].rlx
  [x].rlx := b
}
exists a == 42 && b == 42

expect rc11 forbidden
expect sc forbidden
