/**
 * The working parts of {@code admin-api}: the console's files, and the way in to the API.
 */
@NullMarked
package dev.stoma.internal.policy.admin;

import org.jspecify.annotations.NullMarked;
