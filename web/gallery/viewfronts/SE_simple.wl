// Both branches store 1 to y: can that
// store go before the test and so decide
// it?
name SE_simple
thread {
  a := [x].rlx
  if a {
    [z].rlx := 1
    [y].rlx := 1
  } else {
    [y].rlx := 1
  }
}
thread {
  b := [y].rlx
  if b { [x].rlx := 1 }
}
after { r := [z].rlx }
exists r == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
