// Its own thread cannot, so merging two
// threads into one is unsound.
name S-NT+rfi
thread {
  asm { [x].nt := 2 }
  a := [x].rlx
  [y].rel := 1
}
thread {
  b := [y].acq
  [x].rlx := 1
  c := [x].rlx
}
exists a == 2 && b == 1 && c == 2

expect rc11-ex86 allowed
expect ex86 allowed
