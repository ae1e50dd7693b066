/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A debug category for library code, which has no plugin_init() to make one in. */
#pragma once

#include <gst/gst.h>

/* Makes GST_DEBUG() and its kin log to @name in this file. Files that give one name share it. */
#define ECALL_DEBUG_CATEGORY(name, description) \
  G_GNUC_UNUSED static GstDebugCategory *ecall_debug_category (void) \
  { \
    static GstDebugCategory *category; \
    static gsize is_made; \
    if (g_once_init_enter (&is_made)) { \
      GST_DEBUG_CATEGORY_INIT (category, name, 0, description); \
      g_once_init_leave (&is_made, TRUE); \
    } \
    return category; \
  }

#define GST_CAT_DEFAULT ecall_debug_category ()
