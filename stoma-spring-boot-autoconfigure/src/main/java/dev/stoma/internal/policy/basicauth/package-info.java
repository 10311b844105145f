/**
 * {@code basic-auth} decodes the name and password, and checks them with a validator or
 * against bcrypt hashes on a bounded pool of threads.
 */
@NullMarked
package dev.stoma.internal.policy.basicauth;

import org.jspecify.annotations.NullMarked;
