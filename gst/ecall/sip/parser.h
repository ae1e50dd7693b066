/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sofia-sip's parser, with one change: a response goes to the host that the request came from. */
#pragma once

#include <sofia-sip/msg_types.h>

/* For NTATAG_MCLASS. It lasts as long as the process. */
const msg_mclass_t *sip_parser_get (void);
