/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numeric network addresses. Nothing here asks a name server or sends a packet. */
#pragma once

#include <gio/gio.h>

/* "192.0.2.1:5060" or "[2001:db8::1]:5060"; else NULL. The port may be 0. */
GInetSocketAddress *ecall_address_parse (const char *text);
char *ecall_address_format (GInetSocketAddress *address);

static inline GInetAddress *
ecall_address_host (GInetSocketAddress *address)
{
  return g_inet_socket_address_get_address (address);
}

/* Whether it is that of one machine: neither 0.0.0.0 nor a group's. */
gboolean ecall_address_is_unicast (GInetAddress *host);

/* This machine's own address on the way to @peer, with port 0. */
GInetSocketAddress *ecall_address_find_own (GInetSocketAddress *peer, GError **error);

/* A UDP socket that does not block. */
GSocket *ecall_address_bind_udp (GInetAddress *host, guint16 port, GError **error);
