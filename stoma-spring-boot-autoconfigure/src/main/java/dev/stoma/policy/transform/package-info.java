/**
 * Policies that reshape, check or stand in for requests and responses.
 */
@NullMarked
package dev.stoma.policy.transform;

import org.jspecify.annotations.NullMarked;
