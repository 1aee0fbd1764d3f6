package dev.postern.session;

import dev.postern.Secret;

/**
 * A session that has just been opened.
 *
 * @param secret the bearer token, for the caller. It cannot be had again.
 */
public record OpenedSession(Session session, Secret secret) {}
