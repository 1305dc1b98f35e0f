// The branches agree on y only once a
// load takes its value from a waiting
// store: can y go early?
name SE_prop
thread {
  a := [x].rlx
  if a {
    [z].rlx := 1
    c := [z].rlx
    [y].rlx := c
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
