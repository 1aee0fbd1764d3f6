package dev.postern.apikey;

import dev.postern.Secret;

/**
 * A key that has just been made.
 *
 * @param secret the whole key, for its holder. It cannot be had again.
 */
public record IssuedKey(ApiKey key, Secret secret) {}
