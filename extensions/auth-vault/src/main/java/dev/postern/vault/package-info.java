/** Locations such as {@code sops:secrets.yaml#/jwt/secret}, decrypted in memory with an age identity. */
@NullMarked
package dev.postern.vault;

import org.jspecify.annotations.NullMarked;
