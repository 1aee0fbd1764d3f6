package dev.postern.vault.internal.document;

/** A part of a map or a list. */
public sealed interface Item {
    /**
     * A value.
     *
     * @param key empty in a list
     * @param note the comment at the end of its line, from the {@code #} on, or empty
     * @param spelling how its file wrote the key, or empty if the writer is to choose
     */
    record Entry(String key, Node value, String note, String spelling) implements Item {
        public Entry(String key, Node value) {
            this(key, value, "", "");
        }

        public Entry with(Node other) {
            return new Entry(key, other, note, spelling);
        }
    }

    /** A line with only a comment, from the {@code #} on, or a blank one. */
    record Comment(String text) implements Item {}
}
