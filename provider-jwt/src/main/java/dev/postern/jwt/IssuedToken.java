package dev.postern.jwt;

import dev.postern.Secret;

/**
 * A token that has just been signed.
 *
 * @param secret the JWT, for its holder. It cannot be had again.
 */
public record IssuedToken(Token token, Secret secret) {}
