/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Eight floats that the compiler keeps in one vector, or in two on an older processor. */
#pragma once

#include <glib.h>

#define N_LANES ((gsize) 8)

typedef float Lanes __attribute__ ((vector_size (N_LANES * sizeof (float))));
typedef float UnalignedLanes __attribute__ ((vector_size (sizeof (Lanes)), aligned (4), may_alias));

#define LANES_AT(pointer) (*(UnalignedLanes *) (pointer))
#define LANES_SUM(v) \
  ((((v)[0] + (v)[4]) + ((v)[2] + (v)[6])) + (((v)[1] + (v)[5]) + ((v)[3] + (v)[7])))

/* Spelt out where the compiler would shuffle across the halves of a vector, which is slow. */
#define SHUFFLE __builtin_shufflevector
#define EVENS(a, b) SHUFFLE (a, b, 0, 2, 8, 10, 4, 6, 12, 14)
#define ODDS(a, b) SHUFFLE (a, b, 1, 3, 9, 11, 5, 7, 13, 15)
#define IN_ORDER(v) SHUFFLE (v, v, 0, 1, 4, 5, 2, 3, 6, 7)

/* For lanes that hold four complex bins. */
#define REVERSE_BINS(v) SHUFFLE (v, v, 6, 7, 4, 5, 2, 3, 0, 1)
#define SWAP_PARTS(v) SHUFFLE (v, v, 1, 0, 3, 2, 5, 4, 7, 6)
#define CONJUGATE ((Lanes){ 1, -1, 1, -1, 1, -1, 1, -1 })
