// All three paths store 1 to y: can that
// store be lifted out of two nested
// tests?
name SE_nested
thread {
  a := [x].rlx
  if a {
    c := [f].rlx
    if c {
      [z].rlx := 1
      [y].rlx := 1
    } else {
      [y].rlx := 1
    }
  } else {
    [y].rlx := 1
  }
}
thread {
  b := [y].rlx
  if b {
    [f].rlx := 1
    [x].rlx := 1
  }
}
after { r := [z].rlx }
exists r == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
