/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The double-talk categories of P.340, as in Tables 8-4, 8-6 and 8-8. */
#pragma once

typedef enum {
  P340_TYPE_1,
  P340_TYPE_2A,
  P340_TYPE_2B,
  P340_TYPE_2C,
  P340_TYPE_3
} P340Type;

/* The limits of the types 1 to 2c. They rise for an attenuation, and fall for an echo loss. */
typedef double P340Limits[P340_TYPE_3];

static inline const char *
p340_category (const P340Limits limits_db, double value_db)
{
  static const char *const names[] = { "1", "2a", "2b", "2c", "3" };
  const double worse = limits_db[P340_TYPE_2A] > limits_db[P340_TYPE_1] ? 1 : -1;
  int type = P340_TYPE_1;

  while (type < P340_TYPE_3 && worse * value_db > worse * limits_db[type])
    type++;
  return names[type];
}
