// So does a plain x86 store to the same
// location.
name MP-NT+store
thread {
  asm { [x].nt := 1 }
  asm { [x] := 2 }
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
