/**
 * {@code assign-attributes} sets attributes for later policies. {@code assign-content}
 * merges fields into the JSON body of the request or the response.
 */
@NullMarked
package dev.stoma.internal.policy.assign;

import org.jspecify.annotations.NullMarked;
