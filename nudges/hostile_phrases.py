"""What a cool-down's AutoMod rule stops, by language. The lists are model-written.

They hold only what is plainly aimed at someone, since the rule goes on blocking if the bot dies. Swearing
alone is not here. In AutoMod's notation an entry matches whole words, and a star lets the word go on.
"""


def _spaced(entries: str) -> tuple[str, ...]:
    return tuple(entry.strip() for entry in entries.replace("\n", ",").split(",") if entry.strip())


def _anywhere(entries: str) -> tuple[str, ...]:
    """For languages that put no space round a word, or join endings to it."""
    return tuple(f"*{entry}*" for entry in _spaced(entries))


_YOU_ARE = tuple(
    f"{subject} {insult}"
    for subject in (
        "you are",
        "you're",
        "you’re",
        "youre",
        "ur",
        "u r",
        "you are so",
        "you're so",
        "you’re so",
    )
    for insult in _spaced(
        """stupid, dumb, pathetic, useless, worthless, trash, garbage, disgusting, ugly, braindead
        a joke, a clown, a loser, a liar, a failure, a disgrace"""
    )
    if not (subject.endswith("so") and insult.startswith("a "))
)

HOSTILE_PHRASES: dict[str, tuple[str, ...]] = {
    "en": _YOU_ARE
    + _spaced(
        """idiot, idiots, moron, morons, imbecile*, cretin, cretins, dumbass*, dumbfuck*, dipshit*, jackass
        asshole*, arsehole*, dickhead*, shithead*, fuckwit*, douchebag*, scumbag*, wanker*, twat, twats
        cunt, cunts, motherfucker*, retard, retards, retarded, whore, slut, son of a bitch, you bitch
        stupid bitch, little bitch, you bastard, you prick, you loser, you clown, you stupid, you dumb
        you fucking, you suck, piece of shit, piece of garbage, piece of trash, waste of space
        waste of oxygen, shut up, shut the fuck up, shut the hell up, shut your mouth, stfu, gtfo
        fuck you, fuck u, fuck off, fuck yourself, screw you, piss off, eat shit, go to hell, rot in hell
        kill yourself, kill urself, kys, go die, drop dead, hope you die, i hate you, nobody likes you
        no one likes you, nobody wants you, everyone hates you"""
    ),
    "es": _spaced(
        """idiota, idiotas, imbécil, imbecil, imbéciles, gilipollas, pendejo, pendeja, pendejos, subnormal
        cretino, cretina, malparido, malparida, pelotudo, pelotuda, hijo de puta, hija de puta, hdp
        eres estúpido, eres estupido, eres estúpida, eres tonto, eres tonta, eres basura, eres un inútil
        eres una mierda, pedazo de mierda, das asco, cállate, callate, cierra la boca, vete a la mierda
        vete al diablo, que te jodan, jódete, jodete, chinga tu madre, muérete, muerete, mátate, matate
        te odio, nadie te quiere"""
    ),
    "pt": _spaced(
        """idiota, idiotas, imbecil, imbecis, babaca, babacas, otário, otario, otária, cretino, cretina
        arrombado, arrombada, retardado, retardada, cuzão, filho da puta, filha da puta, fdp, seu burro
        sua burra, seu lixo, seu merda, seu inútil, você é burro, você é burra, você é um lixo, cala a boca
        cale a boca, vai se foder, vai se fuder, vai te foder, vsf, vai tomar no cu, vtnc, vai à merda
        vai a merda, vai pro inferno, vai se matar, te odeio, ninguém gosta de você"""
    ),
    "de": _spaced(
        """idiot, idioten, idiotin, vollidiot*, trottel, volltrottel, vollpfosten, schwachkopf, dummkopf
        arschloch, arschlöcher, wichser, hurensohn, missgeburt, fotze, schlampe, drecksau, mistkerl, spast
        du depp, du opfer, du versager, du bist dumm, du bist so dumm, du bist erbärmlich, stück scheiße
        halt die klappe, halt die fresse, halt dein maul, halts maul, halt's maul, fick dich, verpiss dich
        leck mich, fahr zur hölle, bring dich um, geh sterben, ich hasse dich, niemand mag dich"""
    ),
    "fr": _spaced(
        """idiot, idiote, idiots, imbécile, imbecile, imbéciles, abruti, abrutie, abrutis, crétin, cretin
        connard, connards, connasse, salope, salaud, enculé, enfoiré, fils de pute, fdp, sale con
        pauvre con, gros con, sale merde, t'es con, t’es con, t'es nul, t’es nul, t'es débile, t’es débile
        tu es stupide, ta gueule, ferme-la, ftg, va te faire, nique ta mère, ntm, va crever, va mourir
        suicide-toi, je te déteste, personne ne t'aime, personne ne t’aime"""
    ),
    "ja": _anywhere(
        """死ねよ, 死ねば, 死んでしまえ, 氏ね, 殺すぞ, ぶっ殺, くたばれ, 消えろ, 失せろ, 黙れ, だまれ
        馬鹿野郎, バカ野郎, ばかやろう, バカかお前, お前バカ, お前馬鹿, クソ野郎, くそ野郎, クズ野郎, ゴミ野郎
        このクズ, このカス, ゴミクズ
        低能, 頭悪い, 頭おかしい, きもいんだよ, キモいんだよ, うざいんだよ, 生きる価値"""
    )
    + _spaced("死ね, しね, バカ, 馬鹿, アホ, クズ, カス"),
    "ko": _anywhere(
        """병신, 븅신, ㅂㅅ, 개새끼, 개자식, 씨발놈, 씨발년, 시발놈, 시발년, 미친놈, 미친년, 멍청이, 멍청한 놈
        머저리, 등신아, 찐따, 또라이, 쓰레기 같은 놈, 인간쓰레기, 닥쳐라, 입 닥쳐, 꺼져라, 죽어버려
        나가 죽어, 뒤져라, 엿 먹어, 엿먹어, 좆까, 느금마"""
    )
    + _spaced("닥쳐, 꺼져, 등신"),
    "zh": _anywhere(
        """傻逼, 傻屄, 煞笔, 傻b, 脑残, 腦殘, 智障, 白痴, 白癡, 蠢货, 蠢貨, 贱人, 賤人, 人渣, 王八蛋, 狗东西
        你个废物, 你是废物, 你這個廢物, 你个垃圾, 你是垃圾, 你有病, 闭嘴, 閉嘴, 滚蛋, 滾蛋, 给我滚, 給我滾
        去死吧, 你去死, 操你妈, 草你妈, 幹你娘, 你妈死了"""
    )
    + _spaced("nmsl"),
}
