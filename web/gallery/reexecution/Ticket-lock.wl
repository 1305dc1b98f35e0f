// Each thread draws a ticket, and waits until
// it is served.
name Ticket-lock
fn count() {
  ticket := fadd.rlx([next], 1)
  await [serving].acq == ticket
  [n].na := [n].na + 1
  [serving].rel := ticket + 1
}
thread { count() }
thread { count() }
thread { count() }
after { assert [n].na == 3 }
forall [n] == 3

expect xc20:xmc always
expect rc20 always
