/* examples/philosophers/status_po.pada, written for Spin's speed: sets are bit masks (N <= 30), and a protected action
   is one d_step. All open entries are served at once, which is safe because two of them are never adjacent. */

#define ME       (1 << _pid)
#define LEFT(s)  ((s) << 1 | (s) >> (N - 1))        /* those whose x-1 is in s */
#define RIGHT(s) ((s) >> 1 | ((s) & 1) << (N - 1))  /* those whose x+1 is in s */

int eating, queued;
hidden int served;

inline service() {
  served = queued & ~(LEFT(eating | queued) | RIGHT(eating));
  queued = queued ^ served;
  eating = eating | served;
  assert(!(eating & LEFT(eating)))
}

active [N] proctype Philosopher() {
  do
  :: d_step { queued = queued | ME; service() };
     d_step { eating & ME -> eating = eating & ~ME; service() }
  od
}
