/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The least that a program needs from the headers and the library. */
#include <gst/ecall/ecall.h>

int
main (void)
{
  g_autoptr (GstEcallMsd) msd = gst_ecall_msd_new_from_hex (
      "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010", NULL);

  return !msd || !g_str_equal (gst_ecall_msd_get_vin (msd), "ECALLEXAMPLE02020");
}
