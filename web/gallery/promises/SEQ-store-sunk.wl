// The non-atomic store now comes last.
name SEQ-store-sunk
thread {
  [y].rlx := 1
  [x].na := 1
}
exists [x] == 1

expect psir allowed
