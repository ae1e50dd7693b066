/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "setup.h"

const char *
call_role_name (CallRole role)
{
  static const char *const names[] = {
    [CALL_ROLE_IVS] = "ivs",
    [CALL_ROLE_PSAP] = "psap",
    [CALL_ROLE_MONITOR] = "monitor",
  };

  return names[role];
}

void
modem_setup_free (ModemSetup *setup)
{
  g_clear_pointer (&setup->tables, ecall_tables_free);
  gst_ecall_msd_truth_free (setup->truth);
  gst_structure_free (setup->record);
  g_free (setup);
}
