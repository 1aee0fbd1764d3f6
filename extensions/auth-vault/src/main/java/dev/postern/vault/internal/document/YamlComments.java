package dev.postern.vault.internal.document;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.ScalarEvent;

/** The comments and blank lines of a YAML text, handed out in order. Outside its scalars, every {@code #} starts one. */
final class YamlComments {
    private record Found(int index, int column, String text) {}

    private final int[] source;
    private final Deque<Found> waiting = new ArrayDeque<>();

    YamlComments(int[] source, List<Event> events) {
        this.source = source;
        int from = 0;
        for (Event event : events) {
            if (event instanceof ScalarEvent scalar
                    && !(scalar.isPlain() && scalar.getValue().isEmpty())) {
                int start = scalar.getStartMark().getIndex();
                // The first line of a block scalar is its header, which may end in a comment.
                scan(from, scalar.isLiteral() || scalar.isFolded() ? endOfLine(start) : start);
                from = scalar.getEndMark().getIndex();
            }
        }
        scan(from, source.length);
    }

    private void scan(int from, int to) {
        int at = from;
        while (at < to) {
            if (source[at] == '#') {
                int end = endOfLine(at);
                waiting.add(new Found(at, columnOf(at), new String(source, at, end - at)));
                at = end;
            } else {
                if (source[at] == '\n' && at > 0 && source[at - 1] == '\n') {
                    waiting.add(new Found(at, 0, ""));
                }
                at++;
            }
        }
    }

    private int endOfLine(int from) {
        int at = from;
        while (at < source.length && "\n\u0085\u2028\u2029".indexOf(source[at]) < 0) {
            at++;
        }
        return at;
    }

    private int columnOf(int index) {
        int at = index;
        while (at > 0 && source[at - 1] != '\n') {
            at--;
        }
        return index - at;
    }

    /** Takes those that stand before an index, for as long as they are indented beyond a column. */
    List<Item> before(int index, int beyondColumn) {
        List<Item> taken = new ArrayList<>();
        while (!waiting.isEmpty() && waiting.peek().index < index && waiting.peek().column > beyondColumn) {
            taken.add(new Item.Comment(waiting.remove().text));
        }
        return taken;
    }

    /** Takes the comment that ends the line of an index, or gives the empty string. */
    String ending(int index) {
        Found next = waiting.peek();
        boolean onThatLine =
                next != null && next.index - next.column <= index && index <= next.index && next.column > 0;
        return onThatLine ? waiting.remove().text : "";
    }
}
