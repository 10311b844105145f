/**
 * What the users of the JSON Schema validator share.
 */
@NullMarked
package dev.stoma.internal.support.schema;

import org.jspecify.annotations.NullMarked;
