// Each store happens only if the other
// did: can the two justify each other?
name OTA_if
thread {
  a := [y].rlx
  if a { [x].rlx := 1 }
}
thread {
  b := [x].rlx
  if b { [y].rlx := 1 }
}
exists a == 1 && b == 1

expect viewfront forbidden
