/**
 * {@code request-validation} and {@code json-validation} parse the JSON body, and check
 * it by a schema, then a condition, then a validator.
 */
@NullMarked
package dev.stoma.internal.policy.validation;

import org.jspecify.annotations.NullMarked;
